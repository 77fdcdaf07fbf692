-- ARGV: the mode, then each key's limit, span in milliseconds, and 1 if it refuses.
-- A key lists when its last events leave the window, newest first. Redis's clock serves all nodes.
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local waits, refused = {}, false
for i, key in ipairs(KEYS) do
  local leaves = redis.call('LINDEX', key, ARGV[3 * i - 1] - 1)
  waits[i] = leaves and math.max(0, leaves - now) or 0
  refused = refused or (waits[i] > 0 and ARGV[3 * i + 1] == '1')
end
for i, key in ipairs(KEYS) do
  if ARGV[1] == 'Take' and not refused then
    redis.call('LPUSH', key, now + ARGV[3 * i])
    redis.call('LTRIM', key, 0, ARGV[3 * i - 1] - 1)
    redis.call('PEXPIRE', key, ARGV[3 * i])
  elseif ARGV[1] == 'Refund' then
    redis.call('LPOP', key)
  end
end
return waits
