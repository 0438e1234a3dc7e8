-- Types into a second Neovim and reads what it shows. The steps depend on each other.

local plugin = vim.env.DSTRUCT_ROOT .. "/editors/neovim"
local editor

local function start(environment)
  local command = { vim.v.progpath, "--clean", "-n", "--embed", "--headless" }
  vim.list_extend(command, { "--cmd", "set columns=200 lines=50 runtimepath^=" .. plugin })
  -- At a "Press ENTER" prompt, Neovim would answer no request.
  vim.list_extend(command, { "--cmd", "set messagesopt=wait:0,history:500" })
  editor = vim.fn.jobstart(command, { rpc = true, env = environment })
end

local function type_keys(keys)
  vim.rpcrequest(editor, "nvim_input", keys)
end

local function evaluate(expression)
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
  if not vim.wait(60000, holds, 50) then
    error(("%s never happened. The screen:\n%s"):format(what, screen()), 2)
  end
end

local function see(pattern)
  eventually("Seeing " .. pattern, function()
    return screen():find(pattern) ~= nil
  end)
end

--- A lens stands above its line.
local function see_lens(title, line)
  see(title .. "[^\n]*\n[^\n]*" .. line)
end

local function expect(expression, value)
  eventually(expression .. " being " .. vim.inspect(value), function()
    return vim.deep_equal(evaluate(expression), value)
  end)
end

--- Answers the next menu with the entry that has this text.
local function will_choose(text)
  evaluate(([[rawset(vim.ui, "select", function(items, options, choose)
    choose(vim.iter(items):find(function(item) return options.format_item(item):find(%q, 1, true) end))
  end) and nil]]):format(text))
end

local WARNINGS = "vim.tbl_map(function(found) return found.code end, vim.diagnostic.get(0, { severity = { min = 2 } }))"
local CLIENTS = "#vim.lsp.get_clients({ bufnr = 0 })"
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
  see("structure NotBt {[^\n]*essential 2")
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
  will_choose("b -s-> d")
  type_keys("gg0fNgra")
  see("b %-s%-> d")
  expect(CODES, {})
  see("structure NotBt {[^\n]*essential 1")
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
  see_lens("holds", "F docked%)")
  see_lens("fails", "satisfies F docked")
  local lenses = evaluate("vim.tbl_map(function(it) return it.lens end, vim.lsp.codelens.get({ bufnr = 0 }))")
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
end)

step("an open verdict follows the tree", function()
  type_keys("3GA ?<Esc>")
  see("Verdict on Robot\nnot checked")
  type_keys("cctree Robot = Dock<Esc>")
  see("Verdict on Robot\nholds: Robot satisfies F docked")
  type_keys("cctree Robot = low -> Dock ? Travel<Esc>")
  see("Verdict on Robot\nfails: Robot satisfies F docked")
  type_keys(":only<CR>")
end)

step("a verdict follows an edit", function()
  type_keys("GA | true<Esc>")
  see_lens("holds", "F docked | true")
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
  vim.fn.mkdir("trees")
  vim.fn.writefile({ '<root BTCPP_format="4">', "", "<BehaviorTree><Sleep/></BehaviorTree></root>" }, "trees/rest.xml")
  type_keys(":silent make! loop.dstruct trees<CR>")
  expect("vim.iter(vim.fn.getqflist()):map(function(e) return e.valid == 1 and { e.lnum, e.type } or nil end):totable()", { { 2, "e" }, { 3, "e" } })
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
vim.fn.writefile({ "<package><name>robot</name></package>" }, "package.xml")
start()

step("other XML starts no server", function()
  type_keys(":edit package.xml<CR>")
  see("<name>robot")
  expect("#vim.lsp.get_clients({ _uninitialized = true })", 0)
end)

step("a typo in XML is found and corrected", function()
  type_keys(":edit deliver.xml<CR>")
  see('ID="Deliver">[^\n]*essential')
  type_keys("/<lt>Wait<CR>llxp")
  expect(WARNINGS, { "undeclared" })
  will_choose("`Wait`")
  type_keys("gra")
  see("<Wait wait_duration")
  expect(WARNINGS, {})
end)

step("a file that is not open has its diagnostics", function()
  expect("vim.tbl_map(function(found) return found.code end, vim.diagnostic.get(vim.fn.bufadd('loop.dstruct')))", { "recursive-definition" })
end)

step("half a tag is completed, with its required port", function()
  type_keys(":set completeopt=menuone,noinsert<CR>")
  evaluate("vim.lsp.completion.enable(true, vim.lsp.get_clients()[1].id, 0)")
  type_keys("o<lt>Slee<C-x><C-o>")
  expect("vim.fn.pumvisible()", 1)
  type_keys("<C-y>")
  see('<Sleep msec=""/>')
  type_keys("{pause}<Esc>")
  expect(WARNINGS, { "unset-key" })
end)

step("a key is declared in a new nodes.dstruct", function()
  will_choose("`key pause`")
  type_keys("hgra")
  expect(WARNINGS, {})
  type_keys(":wall<CR>")
  expect("vim.fn.readfile('nodes.dstruct')[1]:sub(1, 10)", "key pause:")
end)

step("hover describes a port, and a node leads into its library", function()
  type_keys("gg/backup_dist<CR>K")
  see("in backup_dist: double = ")
  type_keys("b<C-]>")
  expect("vim.api.nvim_buf_get_name(0):match('^dstruct%-library:') ~= nil", true)
  see("action BackUp")
  type_keys("<C-t>")
  expect("vim.bo.filetype", "xml")
end)

step("a key is renamed in ports", function()
  type_keys("gg/route<CR>grn")
  expect("vim.fn.getcmdline()", "route")
  type_keys("<C-u>plan<CR>")
  see('path="{plan}".*way="{plan}"')
end)

step("XML is imported, and exported again under a new name", function()
  type_keys(":Dstruct import<CR>")
  expect("vim.fn.expand('%:t')", "deliver.dstruct")
  see('Drive%(way = "{plan}", _autoremap = true%)')
  expect(CLIENTS, 1)
  type_keys(":Dstruct export<CR>")
  expect("vim.fn.expand('%:t')", "deliver-2.xml")
  expect("vim.fn.search('<Sleep msec=.{pause}', 'n') > 0", true)
  type_keys(":bwipeout! deliver-2.xml deliver.dstruct<CR>")
  expect("vim.fn.expand('%:t')", "deliver.xml")
end)

step("a tree is compared with the last commit, which has nodes of its own", function()
  local function git(arguments)
    local identity = "-c user.name=test -c user.email=test@example.invalid"
    assert(vim.system(vim.split(("git %s %s"):format(identity, arguments), " ")):wait().code == 0)
  end
  local function compare(expected)
    type_keys("gg:Dstruct compare<CR>")
    see(expected)
    type_keys("<C-w>o")
  end
  git("init --quiet ..")
  compare("There is no old tree")

  type_keys(":write<CR>")
  expect("vim.bo.modified", false)
  local nodes = vim.fn.readfile("nodes.dstruct")
  vim.fn.writefile(vim.list_extend({ "use nav2_jazzy" }, nodes), "nodes.dstruct")
  git("add .")
  git("commit --quiet --message=first")
  vim.fn.writefile(nodes, "nodes.dstruct")
  compare("no node has changed.*old tree is read with nav2_jazzy.*They behave alike")

  type_keys(':%s/retries="3"/retries="0"<CR>gg:Dstruct compare<CR>')
  see('number_of_retries: "3" → "0".*They behave differently')
end)

step("an open comparison follows the tree", function()
  type_keys(':%s/retries="0"/retries=0/<CR>')
  see("Changes to Deliver\nOut of date: ")
  type_keys(':%s/retries=0/retries="3"/<CR>')
  see("Changes to Deliver\nDeliver: no node has changed.*They behave alike")
  type_keys("<C-w>o")
end)

step("a setting turns XML off", function()
  evaluate("vim.lsp.config('dstruct', { settings = { dstruct = { xml = { enable = false } } } })")
  type_keys(":Dstruct restart<CR>")
  expect(CLIENTS, 0)
  type_keys(":write | edit robot.dstruct<CR>")
  expect(CLIENTS, 1)
  type_keys(":edit deliver.xml<CR>")
  expect("vim.bo.filetype", "xml")
  expect(CLIENTS, 0)
  expect(CODES, {})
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
