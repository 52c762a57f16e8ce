local r, m = 0, 1
while m < 2500 do
  local n = 1
  while n < m do
    local x, y = m, n
    while y > 0 do local rest = x % y; x = y; y = rest end
    if x == 1 then r = r + 1 end
    n = n + 1
  end
  m = m + 1
end
print(r)
