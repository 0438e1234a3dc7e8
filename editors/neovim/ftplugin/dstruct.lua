if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = true

vim.bo.commentstring = "// %s"
vim.bo.comments = "s1:/*,mb:*,ex:*/,:///,://"
vim.bo.suffixesadd = ".dstruct"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.softtabstop = -1
vim.opt_local.formatoptions:remove("t")
vim.opt_local.formatoptions:append("croql")
vim.cmd.compiler("dstruct")

-- Without the tree-sitter parser this fails, and syntax/dstruct.vim does the highlighting.
pcall(function()
  assert(vim.treesitter.query.get("dstruct", "highlights"))
  vim.treesitter.start()
end)

require("dstruct.command").create(0)
require("dstruct.server").warn_if_missing()

vim.b.undo_ftplugin = table.concat({
  "setlocal commentstring< comments< suffixesadd< expandtab< shiftwidth< softtabstop<",
  "setlocal formatoptions< makeprg< errorformat<",
  "delcommand -buffer Dstruct",
  "call v:lua.vim.treesitter.stop()",
}, " | ")
