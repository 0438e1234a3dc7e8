--- Indentation while typing. The formatter has the last word.
local M = {}

local starts_item = vim.regex(
  [[\v^\s*(\@|(import|action|condition|enum|initially|always|spec|verify|tree|structure|rules)>)]]
)

-- These words are not reserved. They start an item where a name and what belongs to it follow.
local declares = vim.regex([[\v^\s*(const\s+\k+\s*\=|(control|decorator)\s+\k+\s*[({])]])
local starts_list = vim.regex([[\v(^(key|var|const)|<on\s+(success|failure|halt))\s*$]])

--- @param lnum integer
--- @return string # The line without its strings, quoted names and comment.
local function code_of(lnum)
  return (vim.fn.getline(lnum):gsub('%b""', "x"):gsub("%b``", "x"):gsub("//.*", ""))
end

--- @param lnum integer
--- @return integer
function M.for_line(lnum)
  local previous = vim.fn.prevnonblank(lnum - 1)
  local line = code_of(lnum)
  if previous == 0 or starts_item:match_str(line) or declares:match_str(line) then
    return 0
  end

  local before = code_of(previous)
  local levels = 0
  if before:find("[{(%[=]%s*$") or before:find("=>%s*$") or starts_list:match_str(before) then
    levels = levels + 1
  end
  if line:find("^%s*[})%]]") then
    levels = levels - 1
  end
  return math.max(0, vim.fn.indent(previous) + levels * vim.fn.shiftwidth())
end

return M
