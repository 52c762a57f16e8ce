local r, composite = 0, {}
for _ = 1, 40 do
  for k = 0, 250000 do composite[k] = 0 end
  for k = 2, 250000 do
    if composite[k] == 0 then
      r = r + 1
      for m = k, 250000 // k do composite[k * m] = 1 end
    end
  end
end
print(r)
