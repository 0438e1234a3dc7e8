-- Prints the syntax group of each byte of a file, as JSON.
vim.cmd.edit(arg[1])
local groups = {}
for row, line in ipairs(vim.api.nvim_buf_get_lines(0, 0, -1, true)) do
  groups[row] = {}
  for column = 1, #line do
    groups[row][column] = vim.fn.synIDattr(vim.fn.synID(row, column, 1), "name")
  end
end
io.stdout:write(vim.json.encode(groups))
