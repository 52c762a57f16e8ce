local r, start = 0, 150000
while start > 0 do
  local x, length = start, 0
  while x > 1 do
    if x % 2 == 1 then x = 3 * x + 1 else x = x // 2 end
    length = length + 1
  end
  if length > r then r = length end
  start = start - 1
end
print(r)
