-- One step on a set of sliding windows. Returns, for each, the milliseconds until it has room.
--
-- KEYS has one key for each window. It holds a list, newest first, of the times at which the
-- window's last events leave it.
-- ARGV has the mode, and then for each window its limit, its span in milliseconds, and 1 if it
-- refuses when it is full.

local mode = ARGV[1]
if mode ~= 'take' and mode ~= 'peek' and mode ~= 'refund' then
  return redis.error_reply('unknown mode')
end

-- Redis's own clock serves all nodes, so theirs need not agree.
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local windows = {}
for i, key in ipairs(KEYS) do
  windows[i] = {
    key = key,
    limit = ARGV[3 * i - 1],
    span = ARGV[3 * i],
    refuses = ARGV[3 * i + 1] == '1',
  }
end

local waits = {}
local refused = false
for i, window in ipairs(windows) do
  -- There is room once the event that is `limit` places from the front has left.
  local leaves_at = redis.call('LINDEX', window.key, window.limit - 1)
  waits[i] = 0
  if leaves_at then
    waits[i] = math.max(0, leaves_at - now)
  end

  if window.refuses and waits[i] > 0 then
    refused = true
  end
end

for _, window in ipairs(windows) do
  if mode == 'take' and not refused then
    redis.call('LPUSH', window.key, now + window.span)
    redis.call('LTRIM', window.key, 0, window.limit - 1)
    redis.call('PEXPIRE', window.key, window.span)
  elseif mode == 'refund' then
    redis.call('LPOP', window.key)
  end
end

return waits
