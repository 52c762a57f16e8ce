local k, r = 0, 0
while r == k * k and k < 10000000 do r = r + 2 * k + 1; k = k + 1 end
print(r)
