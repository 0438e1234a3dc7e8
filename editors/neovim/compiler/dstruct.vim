if exists('current_compiler')
  finish
endif
let current_compiler = 'dstruct'

CompilerSet makeprg=dstruct\ check\ --xml\ --message-format\ short
CompilerSet errorformat=%f:%l:%c:\ %t%*[a-z][%*[a-z-]]:\ %m
