local function mix(k, sum) return sum + k % 11 end
local r = 0
for k = 1, 5000000 do r = mix(k, r) end
print(r)
