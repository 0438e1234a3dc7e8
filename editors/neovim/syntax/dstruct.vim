" The language server's semantic tokens tell actions, conditions and definitions apart.
if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,192-255
syntax sync fromstart

let s:name = '%(`%([^`]|``)+`|\k+)'
let s:item = 'import|action|condition|enum|initially|always|spec|verify|tree|structure|rules'
" These words are not reserved, so they count only where an item is likely to start.
let s:unreserved = '%(^|[;)] )@2<=%(use|key|control|decorator)>'
      \ . '%(\s*[-?*({,:=&|→]|\s+%([URW]|like|then|else)>)@!'
" A formula runs up to the next item or clause.
let s:formula_end = '\ze%(<%(' . s:item . '|returns|ensures|when|else)>|[];}@]|'
      \ . s:unreserved . ')'

syntax keyword dstructInclude import
syntax keyword dstructConditional if then else
syntax keyword dstructKeyword action condition verify refines
syntax keyword dstructKeyword tree structure rules enum nextgroup=dstructDefinition skipwhite
syntax keyword dstructKeyword node nextgroup=dstructNode skipwhite
syntax keyword dstructKeyword returns nextgroup=dstructLabel skipwhite
syntax keyword dstructBoolean true false
execute 'syntax match dstructKeyword /\v' . s:unreserved . '/'
syntax match dstructKeyword /\v<in>%(\s*[,):=])@!/
syntax match dstructKeyword /\v%(^|[(,])\s*\zs<%(in)?out>\ze\s+%(then>|else>)@!%(`|\k)/
syntax match dstructKeyword /\v<like>\ze\s+%(like>|then>|else>)@!%(`|\k)/

execute 'syntax match dstructDefinition contained /\v' . s:name . '/'
execute 'syntax match dstructNode contained /\v' . s:name . '/'
execute 'syntax match dstructLabel contained /\v' . s:name . '/'
syntax match dstructQuotedName /`\%([^`]\|``\)\+`/

syntax match dstructOperator /<[=-]>\|<=\|[=-]>\|[=?!&|¬∧∨→⇒⇔]/
syntax match dstructOperator /\*_\=/ nextgroup=dstructLabel skipwhite
syntax region dstructArc matchgroup=dstructOperator start=/-\ze[^>]/ end=/->\|→/ oneline
      \ contains=dstructLabel,dstructComment

syntax match dstructNumber /\v%(\=\s*)@9<=-?\d+%(\.\d+)?%([eE][+-]?\d+)?/
syntax region dstructString start=/"/ skip=/\\./ end=/"\|$/ contains=dstructEscape
syntax match dstructEscape contained /\\\%(["\\/bfnrt]\|u\x\{4}\)/
syntax region dstructArguments matchgroup=dstructAttribute start=/@\%(require\|allow\|children\)\>/
      \ matchgroup=NONE end=/)\|$/ contains=dstructRequirement,dstructOperator,dstructCount,dstructComment
syntax match dstructAttribute /@\%(instant\|lasting\|volatile\|cancel\|required\)\>/
syntax match dstructCount contained /\d\+/
syntax match dstructRequirement contained /\l\+\%(-\l\+\)*/

" F, G and the like are operators in formulas, and names elsewhere.
syntax match dstructTemporal contained /\v<%([XFG]+|[URW])>|[○◇□]/
syntax region dstructObserved contained matchgroup=dstructTemporal
      \ start=/\v<%(ticked|started|succeeded|failed|halted|running)>\ze\s*\(/
      \ matchgroup=NONE end=/)\|$/ contains=dstructQuotedName,dstructComment
syntax cluster dstructInFormula contains=dstructTemporal,dstructObserved,dstructOperator,dstructBoolean
syntax cluster dstructInFormula add=dstructQuotedName,dstructComment,dstructDocComment
execute 'syntax region dstructFormula contains=@dstructInFormula matchgroup=dstructKeyword'
      \ 'start=/\v<%(initially|always|ensures|satisfies|spec)>/ end=/\v' . s:formula_end . '/'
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
highlight default link dstructInclude Include
highlight default link dstructKeyword Keyword
highlight default link dstructLabel Label
highlight default link dstructNode Function
highlight default link dstructNumber Number
highlight default link dstructOperator Operator
highlight default link dstructRequirement Constant
highlight default link dstructString String
highlight default link dstructTemporal Keyword

unlet s:name s:item s:unreserved s:formula_end
let b:current_syntax = 'dstruct'
