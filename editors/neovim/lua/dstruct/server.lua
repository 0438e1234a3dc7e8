--- Finding and restarting dstruct-lsp.
local M = {}

M.install_advice = "Run `cargo install --locked --path lsp-server` in the dstruct repository, "
  .. "or name the program with vim.lsp.config('dstruct', { cmd = { '/path/to/dstruct-lsp' } })."

--- A Neovim started from a desktop often lacks Cargo's folder on its PATH.
--- @return string
function M.find()
  local from_cargo = vim.fs.normalize((vim.env.CARGO_HOME or "~/.cargo") .. "/bin/dstruct-lsp")
  if vim.fn.executable("dstruct-lsp") == 0 and vim.fn.executable(from_cargo) == 1 then
    return from_cargo
  end
  return "dstruct-lsp"
end

--- @return string? # The configured program, unless the user starts the server with a function.
function M.program()
  local cmd = vim.lsp.config.dstruct.cmd
  return type(cmd) == "table" and cmd[1] or nil
end

--- Neovim itself only writes a missing server to its log.
function M.warn_if_missing()
  local program = vim.fn.has("nvim-0.11") == 1 and M.program()
  if program and vim.fn.executable(program) == 0 then
    vim.notify_once(("Cannot run %s. %s"):format(program, M.install_advice), vim.log.levels.WARN)
  end
end

--- @param buffer integer
--- @return vim.lsp.Client?
function M.client(buffer)
  return vim.lsp.get_clients({ name = "dstruct", bufnr = buffer })[1]
end

function M.restart()
  vim.lsp.enable("dstruct", false)
  vim.wait(2000, function()
    return #vim.lsp.get_clients({ name = "dstruct" }) == 0
  end)
  vim.lsp.enable("dstruct")
end

return M
