--- Runs the server's commands and shows their text in a split.
local M = {}

--- @class dstruct.Report
--- @field title string
--- @field text string
--- @field locations? lsp.Location[]
--- @field language? string Of `text`, if that is a new document for the user to keep.
--- @field notes? string[]
--- @field again? table The argument that asks for the same report, however the text has moved.

local NAME = "dstruct://report"
local MARKS = vim.api.nvim_create_namespace("dstruct.module")

local NOTHING_HERE = {
  ["dstruct.showDecomposition"] = "Put the cursor in a definition that has no errors.",
  ["dstruct.showVerdict"] = "Put the cursor on a verify line.",
  ["dstruct.compare"] = "This file has no tree, structure or rule list.",
  ["dstruct.smallestModule"] = "Select nodes of one definition that has no errors.",
}

--- @type integer?
local report_buffer

--- What the report's buffer shows, and the request for a newer version that is under way.
--- @type { report: dstruct.Report, command: string, source: integer, client: vim.lsp.Client, request?: integer }?
local shown

--- @return integer
local function get_buffer()
  if not (report_buffer and vim.api.nvim_buf_is_valid(report_buffer)) then
    report_buffer = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_name(report_buffer, NAME)
    vim.bo[report_buffer].bufhidden = "wipe"
    vim.bo[report_buffer].filetype = "dstruct-report"
    vim.keymap.set("n", "q", "<Cmd>bwipeout<CR>", { buffer = report_buffer, desc = "Close" })
  end
  return report_buffer
end

--- @param text string
local function set_text(text)
  local buffer = get_buffer()
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(text, "\n", { trimempty = true }))
  vim.bo[buffer].modifiable = false
end

--- @param report dstruct.Report
local function show(report)
  local buffer = get_buffer()
  set_text(report.text)

  local window = vim.fn.bufwinid(buffer)
  if window == -1 then
    window = vim.api.nvim_open_win(buffer, false, { split = "below", style = "minimal" })
  end
  for _, option in ipairs({ "wrap", "linebreak", "breakindent" }) do
    vim.wo[window][0][option] = true
  end
  vim.wo[window][0].winbar = report.title:gsub("%%", "%%%%")
  local height = vim.api.nvim_win_text_height(window, {}).all + 1
  vim.api.nvim_win_set_height(window, math.min(height, math.floor(vim.o.lines / 2)))
  vim.api.nvim_win_set_cursor(window, { 1, 0 })
end

--- Opens it unsaved, beside its original and under a name that no file or buffer has.
--- @param report dstruct.Report
--- @param original string A URI.
local function open_converted(report, original)
  local wanted = vim.fs.joinpath(vim.fs.dirname(vim.uri_to_fname(original)), report.title)
  local path, count = wanted, 1
  while vim.uv.fs_stat(path) or vim.fn.bufexists(path) == 1 do
    count = count + 1
    path = ("%s-%d.%s"):format(vim.fn.fnamemodify(wanted, ":r"), count, report.language)
  end
  local buffer = vim.api.nvim_create_buf(true, false)
  vim.api.nvim_buf_set_name(buffer, path)
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(report.text, "\n", { trimempty = true }))
  vim.api.nvim_open_win(buffer, true, { split = "right" })
  vim.bo[buffer].filetype = report.language
  if report.notes then
    vim.notify(table.concat(report.notes, "\n"), vim.log.levels.WARN)
  end
end

--- Highlights the nodes of a module until the cursor moves.
--- @param buffer integer
--- @param locations lsp.Location[]
--- @param encoding string
local function mark(buffer, locations, encoding)
  --- @param position lsp.Position
  local function in_bytes(position)
    local line = vim.fn.getbufoneline(buffer, position.line + 1)
    return { position.line, vim.str_byteindex(line, encoding, position.character, false) }
  end
  local function clear()
    vim.api.nvim_buf_clear_namespace(buffer, MARKS, 0, -1)
  end

  clear()
  for _, location in ipairs(locations) do
    if vim.uri_to_fname(location.uri) == vim.api.nvim_buf_get_name(buffer) then
      local range = location.range
      vim.hl.range(buffer, MARKS, "LspReferenceText", in_bytes(range.start), in_bytes(range["end"]))
    end
  end
  vim.api.nvim_create_autocmd({ "CursorMoved", "InsertEnter" }, {
    buffer = buffer,
    once = true,
    callback = clear,
  })
end

--- @param command string
--- @param argument table
--- @return lsp.ExecuteCommandParams
local function quietly(command, argument)
  return { command = command, arguments = { vim.tbl_extend("force", argument, { quiet = true }) } }
end

--- @param report dstruct.Report
--- @return boolean
local function is_open(report)
  return shown ~= nil and shown.report == report and vim.api.nvim_buf_is_valid(assert(report_buffer))
end

--- @param report dstruct.Report
--- @param reason string
local function mark_outdated(report, reason)
  set_text(("Out of date: %s\n\n%s"):format(reason, report.text))
end

--- Asks again for the report that is open, since it may now have another answer.
function M.refresh()
  local current = shown
  if not (current and current.report.again and is_open(current.report)) then
    return
  end
  if current.request then
    current.client:cancel_request(current.request)
  end
  current.client = require("dstruct.server").client(current.source) or current.client
  local params = quietly(current.command, current.report.again)
  local sent, request
  sent, request = current.client:request("workspace/executeCommand", params, function(failure, report)
    if request ~= current.request or not is_open(current.report) then
      return
    end
    current.request = nil
    if report then
      current.report = report
      set_text(report.text)
    else
      local gone = "what it is about has errors, or is no longer in the file."
      mark_outdated(current.report, failure and failure.message or gone)
    end
  end, vim.api.nvim_buf_is_loaded(current.source) and current.source or nil)
  current.request = sent and request or nil
end

--- Called when the server has been told of an edit.
function M.note_edit()
  if shown and is_open(shown.report) then
    mark_outdated(shown.report, "the text has changed.")
    M.refresh()
  end
end

--- @param buffer integer
--- @param command string
--- @param argument table
function M.request(buffer, command, argument)
  local client = assert(require("dstruct.server").client(buffer))
  client:request("workspace/executeCommand", quietly(command, argument), function(failure, report)
    if failure then
      vim.notify(failure.message, vim.log.levels.ERROR)
    elseif not report then
      vim.notify(NOTHING_HERE[command], vim.log.levels.INFO)
    elseif report.language then
      open_converted(report, argument.uri)
    else
      shown = { report = report, command = command, source = buffer, client = client }
      show(report)
      if report.locations and vim.api.nvim_buf_is_loaded(buffer) then
        mark(buffer, report.locations, client.offset_encoding)
      end
    end
  end, buffer)
end

return M
