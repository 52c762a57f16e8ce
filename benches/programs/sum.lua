local r, k = 0, 30000000
while k > 0 do r = r + k; k = k - 1 end
print(r)
