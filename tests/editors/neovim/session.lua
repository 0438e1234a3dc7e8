-- Types into a second Neovim and reads what it shows. The steps depend on each other.

local plugin = vim.env.DSTRUCT_ROOT .. "/editors/neovim"
local editor

local function start(environment)
  local command = { vim.v.progpath, "--clean", "-n", "--embed", "--headless" }
  vim.list_extend(command, { "--cmd", "set columns=200 lines=50 runtimepath^=" .. plugin })
  editor = vim.fn.jobstart(command, { rpc = true, env = environment })
end

local function type_keys(keys)
  vim.rpcrequest(editor, "nvim_input", keys)
end

local function evaluate(expression)
  -- At a "Press ENTER" prompt, Neovim answers no other request.
  if vim.rpcrequest(editor, "nvim_get_mode").mode == "r" then
    type_keys("<CR>")
  end
  return vim.rpcrequest(editor, "nvim_exec_lua", "return " .. expression, {})
end

--- The text on the screen, virtual text included.
local function screen()
  return evaluate([[(function()
    vim.cmd.redraw()
    local rows = {}
    for row = 1, vim.o.lines do
      local cells = {}
      for column = 1, vim.o.columns do
        cells[column] = vim.fn.screenstring(row, column)
      end
      rows[row] = table.concat(cells):gsub("%s+$", "")
    end
    return table.concat(rows, "\n")
  end)()]])
end

local function eventually(what, holds)
  if not vim.wait(120000, holds, 50) then
    error(("%s never happened. The screen:\n%s"):format(what, screen()), 2)
  end
end

local function see(pattern)
  eventually("Seeing " .. pattern, function()
    return screen():find(pattern) ~= nil
  end)
end

local function expect(expression, value)
  eventually(expression .. " being " .. vim.inspect(value), function()
    return vim.deep_equal(evaluate(expression), value)
  end)
end

local CODES = "vim.tbl_map(function(found) return found.code end, vim.diagnostic.get(0))"
local SYNTAX_AT_START = "vim.fn.synIDattr(vim.fn.synID(1, 1, 1), 'name')"
local HINTS = "vim.tbl_map(function(hint) return hint.inlay_hint.label end, vim.lsp.inlay_hint.get({ bufnr = 0 }))"

local passed = 0
local function step(name, run)
  run()
  passed = passed + 1
  io.stdout:write("ok: ", name, "\n")
end

start()

step("a file gets its filetype, colours, diagnostics and hints", function()
  type_keys(":edit tangle.dstruct<CR>")
  expect("vim.bo.filetype", "dstruct")
  expect(SYNTAX_AT_START, "dstructKeyword")
  expect(CODES, { "not-a-bt" })
  see("structure NotBt[^{\n]*essential 2[^{\n]*{")
end)

step(":Dstruct shows the decomposition in a split", function()
  type_keys("2G:Dstruct<CR>")
  see("Decomposition of NotBt\n.*─ prime")
  type_keys("<C-w>w/prime<CR>")
  expect("vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name')", "dstructReportPrime")
  type_keys("q")
  expect("#vim.api.nvim_list_wins()", 1)
end)

step(":Dstruct module marks the smallest module of a selection", function()
  type_keys("2G0fbvfc:Dstruct module<CR>")
  expect("#vim.api.nvim_list_wins()", 2)
  expect("#vim.api.nvim_buf_get_extmarks(0, vim.api.nvim_get_namespaces()['dstruct.module'], 0, -1, {}) >= 4", true)
  type_keys(":only<CR>")
end)

step("the quick fix clears not-a-bt", function()
  evaluate([[rawset(vim.ui, "select", function(items, options, choose)
    choose(vim.iter(items):find(function(item) return options.format_item(item):find("b -s-> d", 1, true) end))
  end) and nil]])
  type_keys("gg0fNgra")
  see("b %-s%-> d")
  expect(CODES, {})
  see("structure NotBt[^{\n]*essential 1[^{\n]*{")
end)

step("gq formats, with emoji in the line", function()
  type_keys("Gotree   `🤖`=x->( y?z )<Esc>")
  -- gq gives the server only half a second, which a busy machine may not.
  eventually("Formatting", function()
    type_keys("gggqG")
    return evaluate("vim.fn.getline('$')") == "tree `🤖` = x -> (y ? z)"
  end)
end)

step("a block is indented while it is typed", function()
  type_keys("Gorules R {<CR>else => x<CR>}<Esc>")
  expect("vim.fn.getline(vim.fn.line('$') - 1, '$')", { "  else => x", "}" })
  type_keys(":write<CR>")
end)

step("every lens runs, and stays", function()
  type_keys(":edit robot.dstruct<CR>")
  see("F docked%) [^\n]*holds")
  see("satisfies F docked [^\n]*fails")
  local lenses = evaluate("vim.lsp.codelens.get(0)")
  assert(#lenses == 3, vim.inspect(lenses))
  for _, lens in ipairs(lenses) do
    type_keys(lens.range.start.line + 1 .. "G:lua vim.lsp.codelens.run()<CR>")
    expect("#vim.api.nvim_list_wins()", 2)
    local line = evaluate("vim.api.nvim_get_current_line()")
    local claim = line:match("^verify (.*)")
    see(claim and "Verdict on Robot\n%l+: " .. vim.pesc(claim) or "Decomposition of Robot\nRobot: BT")
    type_keys(":only<CR>")
    expect("#vim.api.nvim_list_wins()", 1)
    see(vim.pesc(lens.command.title))
  end
end)

step(":Dstruct verdict shows the counterexample", function()
  type_keys("G:Dstruct verdict<CR>")
  see("high, !docked +Drive")
  type_keys(":only<CR>")
end)

step("a verdict follows an edit", function()
  type_keys("GA | true<Esc>")
  see("F docked | true [^\n]*holds")
end)

step("rename reaches a file that is not open", function()
  type_keys("3G$grn")
  expect("vim.fn.getcmdline()", "Travel")
  type_keys("<C-u>Journey<CR>")
  expect("vim.fn.getline(3)", "tree Robot = low -> Dock ? Journey")
  type_keys(":wall<CR>")
  expect("vim.fn.readfile('world.dstruct')[7]", "tree Journey = blocked -> Wait ? Drive")
end)

step("the server restarts, with new settings", function()
  expect("#" .. HINTS, 1)
  evaluate("vim.lsp.config('dstruct', { settings = { dstruct = { notABt = { level = 'error' } } } })")
  type_keys(":Dstruct restart<CR>")
  expect("vim.tbl_map(function(client) return client.id end, vim.lsp.get_clients({ bufnr = 0 }))", { 2 })
  type_keys("Gostructure S { Dock -s-> Wait -s-> Drive Dock -f-> Drive }<Esc>")
  expect("vim.tbl_map(function(found) return found.code end, vim.diagnostic.get(0, { severity = 1 }))", { "not-a-bt" })
end)

step(":make fills the quickfix list", function()
  vim.fn.writefile({ "", "tree Loop = Loop" }, "loop.dstruct")
  type_keys(":silent make! loop.dstruct<CR>")
  expect("vim.iter(vim.fn.getqflist()):map(function(e) return e.valid == 1 and { e.lnum, e.type } or nil end):totable()", { { 2, "e" } })
end)

step("the help opens, and its tags are current", function()
  local folder = vim.fn.tempname()
  vim.fn.mkdir(folder)
  vim.uv.fs_copyfile(plugin .. "/doc/dstruct.txt", folder .. "/dstruct.txt")
  vim.cmd.helptags(folder)
  assert(vim.deep_equal(vim.fn.readfile(folder .. "/tags"), vim.fn.readfile(plugin .. "/doc/tags")))
  type_keys(":help :Dstruct<CR>")
  see(":Dstruct verdict")
  type_keys(":quit<CR>")
end)

step(":checkhealth finds nothing wrong", function()
  type_keys(":checkhealth dstruct<CR>")
  see("is running in")
  assert(not screen():find("ERROR") and not screen():find("WARNING"), screen())
  expect("vim.v.errmsg", "")
end)

vim.fn.jobstop(editor)
start({ PATH = "/usr/bin:/bin", CARGO_HOME = "/nonexistent" })

step("a missing server is reported", function()
  type_keys(":edit tangle.dstruct<CR>")
  see("structure NotBt")
  expect("vim.fn.execute('messages'):find('Cannot run dstruct-lsp', 1, true) ~= nil", true)
  type_keys(":checkhealth dstruct<CR>")
  see("ERROR Cannot run dstruct%-lsp")
end)

step("a tree-sitter parser is used if there is one", function()
  type_keys(":set runtimepath+=../tree-sitter | edit robot.dstruct<CR>")
  expect("vim.treesitter.get_captures_at_pos(0, 0, 0)[1].capture", "keyword.import")
end)

vim.fn.jobstop(editor)
io.stdout:write(("neovim: %d passed, 0 failed\n"):format(passed))
