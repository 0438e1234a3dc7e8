--- :checkhealth dstruct
local M = {}

local health = vim.health
local server = require("dstruct.server")

local function check_server()
  local program = server.program()
  if not program then
    health.info("The server is started by a function in your configuration")
  elseif vim.fn.executable(program) == 1 then
    health.ok("Server: " .. vim.fn.exepath(program))
  else
    health.error("Cannot run " .. program, server.install_advice)
  end

  local clients = vim.lsp.get_clients({ name = "dstruct" })
  for _, client in ipairs(clients) do
    local version = client.server_info and client.server_info.version or "unknown"
    health.ok(("Version %s is running in %s"):format(version, client.root_dir or "no folder"))
  end
  if #clients == 0 then
    health.info("The server is not running. It starts with the first .dstruct file.")
  end
end

function M.check()
  health.start("dstruct")
  if vim.fn.has("nvim-0.11") == 0 then
    health.error("Neovim 0.11 or later is needed")
    return
  end
  check_server()

  if vim.fn.executable("dstruct") == 1 then
    health.ok("Compiler: " .. vim.fn.exepath("dstruct"))
  else
    health.warn("dstruct is not on PATH, so :make will not work")
  end

  local tree_sitter = vim.treesitter.language.add("dstruct")
  health.ok("Highlighting: " .. (tree_sitter and "tree-sitter" or "the built-in syntax file"))
end

return M
