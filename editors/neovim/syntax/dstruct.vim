" The language server's semantic tokens tell actions, conditions and definitions apart.
if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,192-255
syntax sync fromstart

let s:name = '%(`%([^`]|``)+`|\k+)'
let s:item = 'import|action|condition|enum|initially|always|spec|verify|tree|structure|rules'
" These words are not reserved, so they count only where an item is likely to start.
let s:unreserved = '%(^|[;)] )@2<=%(use|key|var|const|control|decorator)>'
      \ . '%(\s*[-+?*({,:=<>.&|→]|\s+%([URW]|like|reaches|then|else)>)@!'
let s:effect = 'on\s+%(success|failure|halt)'
" A formula runs up to the next item or clause.
let s:formula_end = '\ze%(<%(' . s:item . '|returns|ensures|when|else|' . s:effect . ')>|[];}@]|'
      \ . s:unreserved . ')'

syntax keyword dstructInclude import
syntax keyword dstructConditional if then else
syntax keyword dstructKeyword action verify refines
syntax keyword dstructKeyword tree structure rules enum nextgroup=dstructDefinition skipwhite
syntax keyword dstructKeyword node nextgroup=dstructNode skipwhite
syntax keyword dstructKeyword returns nextgroup=dstructLabel skipwhite
syntax keyword dstructBoolean true false
execute 'syntax match dstructKeyword /\v' . s:unreserved . '/'
syntax match dstructKeyword /\v<%(condition|in)>/
syntax match dstructPortKeyword contained /\v<%(in|out|inout|var)>\ze\s*%(`|\k)/
syntax match dstructKeyword /\v<like>\ze\s+%(like>|then>|else>)@!%(`|\k)/

execute 'syntax match dstructDefinition contained /\v' . s:name . '/'
execute 'syntax match dstructNode contained /\v' . s:name . '/'
execute 'syntax match dstructLabel contained /\v' . s:name . '/'
syntax match dstructQuotedName /`\%([^`]\|``\)\+`/

syntax match dstructOperator /<=\|[=-]>\|[=?!¬→⇒]/
syntax match dstructOperator /\*_\=/ nextgroup=dstructLabel skipwhite
syntax region dstructArc matchgroup=dstructOperator start=/-\ze[^>]/ end=/->\|→/ oneline
      \ contains=dstructLabel,dstructComment

syntax region dstructString start=/"/ skip=/\\./ end=/"\|$/ contains=dstructEscape
syntax match dstructEscape contained /\\\%(["\\/bfnrt]\|u\x\{4}\)/
syntax region dstructArguments matchgroup=dstructAttribute start=/@\%(require\|allow\|children\)\>/
      \ matchgroup=NONE end=/)\|$/ contains=dstructRequirement,dstructOperator,dstructCount,dstructComment
syntax match dstructAttribute /@\%(instant\|lasting\|volatile\|cancel\|required\)\>/
syntax match dstructCount contained /\d\+/
syntax match dstructRequirement contained /\l\+\%(-\l\+\)*/

" Here `-` and `*` are arithmetic, and no label follows them.
syntax match dstructValueOperator contained /:=\|\.\.\|[-+*/%=<>!&|≠≤≥¬∧∨→⇒⇔]/
syntax match dstructNumber contained /\v#\d+|<\d+%(\.\d+)?%([eE][+-]?\d+)?/
syntax match dstructFunction contained /\v<%(min|max|abs)>\ze\s*\(/
syntax region dstructObserved contained matchgroup=dstructTemporal
      \ start=/\v<%(ticked|started|succeeded|failed|halted|running)>\ze\s*\(/
      \ matchgroup=NONE end=/)\|$/ contains=dstructQuotedName,dstructNumber,dstructComment
syntax cluster dstructInValue contains=dstructValueOperator,dstructNumber,dstructFunction
syntax cluster dstructInValue add=dstructObserved,dstructString,dstructBoolean,dstructQuotedName
syntax cluster dstructInValue add=dstructComment,dstructDocComment
let s:next_item = 'end=/\v\ze<%(' . s:item . ')>/'
execute 'syntax region dstructGroup contained start=/(/ end=/)/' s:next_item
      \ 'contains=@dstructInValue,dstructGroup'
execute 'syntax region dstructPorts matchgroup=dstructBracket'
      \ 'start=/\v%(\k|`)@4<=%(<%(if|then|else))@4<!\(/ end=/)/' s:next_item
      \ 'contains=@dstructInValue,dstructGroup,dstructPortKeyword'
execute 'syntax region dstructTest start=/\[/ end=/]/' s:next_item 'contains=@dstructInValue'

" F, G and the like are operators in formulas, and names elsewhere.
syntax match dstructTemporal contained /\v\.@1<!<%([XFG]+|[URW])>|<next\ze\s*\(|[○◇□]/
syntax region dstructBound contained start=/\[/ end=/]\|$/ contains=@dstructInValue
syntax cluster dstructInFormula contains=@dstructInValue,dstructTemporal,dstructBound

function s:UpToFormulaEnd(contains, start) abort
  execute 'syntax region dstructFormula matchgroup=dstructKeyword contains=' . a:contains
        \ 'start=/\v' . a:start . '/ end=/\v' . s:formula_end . '/'
endfunction
call s:UpToFormulaEnd('@dstructInFormula', '<%(initially|always|ensures|satisfies|spec)>')
call s:UpToFormulaEnd('@dstructInFormula', '%(<verify\s+' . s:name . '\s+)@200<=reaches>')
call s:UpToFormulaEnd('@dstructInValue', '<' . s:effect . '>')
call s:UpToFormulaEnd('@dstructInValue', '<condition>\ze\s*' . s:name . '\s*\=')
call s:UpToFormulaEnd('@dstructInValue', '%(key|var|const)@=' . s:unreserved)
delfunction s:UpToFormulaEnd
execute 'syntax region dstructFormula contains=@dstructInFormula matchgroup=dstructConditional'
      \ 'start=/\<when\>/ end=/\v\ze%(\=\>|⇒)|' . s:formula_end . '/'

syntax match dstructComment "//.*" contains=@Spell
syntax match dstructDocComment "////\@!.*" contains=@Spell
syntax region dstructComment start="/\*" end="\*/" contains=@Spell

highlight default link dstructAttribute PreProc
highlight default link dstructBoolean Boolean
highlight default link dstructComment Comment
highlight default link dstructConditional Conditional
highlight default link dstructCount Number
highlight default link dstructDefinition Type
highlight default link dstructDocComment SpecialComment
highlight default link dstructEscape SpecialChar
highlight default link dstructFunction Function
highlight default link dstructInclude Include
highlight default link dstructKeyword Keyword
highlight default link dstructLabel Label
highlight default link dstructNode Function
highlight default link dstructNumber Number
highlight default link dstructOperator Operator
highlight default link dstructPortKeyword Keyword
highlight default link dstructRequirement Constant
highlight default link dstructString String
highlight default link dstructTemporal Keyword
highlight default link dstructValueOperator Operator

unlet s:name s:item s:unreserved s:effect s:formula_end s:next_item
let b:current_syntax = 'dstruct'
