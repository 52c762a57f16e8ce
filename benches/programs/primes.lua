local r, n = 0, 2
while n < 500000 do
  local d = 2
  while d * d <= n and n % d ~= 0 do d = d + 1 end
  if d * d > n then r = r + 1 end
  n = n + 1
end
print(r)
