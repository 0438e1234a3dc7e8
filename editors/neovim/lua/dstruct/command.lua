--- The :Dstruct command.
local M = {}

local server = require("dstruct.server")

--- @alias dstruct.Options vim.api.keyset.create_user_command.command_args

--- @param encoding string
--- @return table
local function at_cursor(encoding)
  return { position = vim.lsp.util.make_position_params(0, encoding).position }
end

--- The characters of the Visual selection if the command came from one, else the given lines.
--- @param encoding string
--- @param options dstruct.Options
--- @return table
local function in_range(encoding, options)
  if options.range == 0 then
    local position = at_cursor(encoding).position
    return { ranges = { { start = position, ["end"] = position } } }
  end
  local first, last = vim.api.nvim_buf_get_mark(0, "<"), vim.api.nvim_buf_get_mark(0, ">")
  if vim.fn.visualmode() ~= "v" or first[1] ~= options.line1 or last[1] ~= options.line2 then
    first, last = { options.line1, 0 }, { options.line2, vim.v.maxcol }
  end
  last[2] = math.min(last[2], math.max(#vim.fn.getline(last[1]) - 1, 0))
  return { ranges = { vim.lsp.util.make_given_range_params(first, last, 0, encoding).range } }
end

--- The file that follows the subcommand, or else the buffer.
--- @param options dstruct.Options
--- @return table
local function named_file(_, options)
  local name = options.fargs[2]
  return { uri = name and vim.uri_from_fname(vim.fn.fnamemodify(name, ":p")) }
end

--- @param command string
--- @param place fun(encoding: string, options: dstruct.Options): table
--- @return fun(options: dstruct.Options)
local function ask(command, place)
  return function(options)
    local buffer = vim.api.nvim_get_current_buf()
    local client = server.client(buffer)
    if not client then
      vim.notify("dstruct-lsp is not running: see :checkhealth dstruct", vim.log.levels.WARN)
      return
    end
    local argument = place(client.offset_encoding, options)
    argument.uri = argument.uri or vim.uri_from_bufnr(buffer)
    require("dstruct.report").request(buffer, command, argument)
  end
end

local SUBCOMMANDS = {
  decomposition = ask("dstruct.showDecomposition", at_cursor),
  module = ask("dstruct.smallestModule", in_range),
  verdict = ask("dstruct.showVerdict", at_cursor),
  compare = ask("dstruct.compare", at_cursor),
  import = ask("dstruct.import", named_file),
  export = ask("dstruct.export", named_file),
  restart = server.restart,
}

--- @param prefix string
--- @param line? string
--- @return string[]
local function complete(prefix, line)
  if line and line:find("port%s") then
    return vim.fn.getcompletion(prefix, "file")
  end
  local names = vim.tbl_filter(function(name)
    return vim.startswith(name, prefix)
  end, vim.tbl_keys(SUBCOMMANDS))
  table.sort(names)
  return names
end

--- @param buffer integer
function M.create(buffer)
  vim.api.nvim_buf_create_user_command(buffer, "Dstruct", function(options)
    local run = SUBCOMMANDS[options.fargs[1] or "decomposition"]
    if run then
      run(options)
    else
      vim.notify(":Dstruct takes one of: " .. table.concat(complete(""), ", "), vim.log.levels.ERROR)
    end
  end, { nargs = "*", range = true, complete = complete, desc = "Analyse, compare or convert" })
end

return M
