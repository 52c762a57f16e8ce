local r, n = 0, 0
while n < 3000000 do
  local rest, mirror = n, 0
  while rest > 0 do mirror = mirror * 10 + rest % 10; rest = rest // 10 end
  if mirror == n then r = r + 1 end
  n = n + 1
end
print(r)
