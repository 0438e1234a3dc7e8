" The split that :Dstruct and the lenses open.
if exists('b:current_syntax')
  finish
endif

syntax match dstructReportLine /[│├└┌─↻]\+/
syntax match dstructReportPrime /\<prime (complexity \d\+)/
syntax match dstructReportModule /\<\%(sequence\|fallback\|path\) (\S\+)/
syntax match dstructReportHolds /\%^holds\ze:/
syntax match dstructReportFails /\%^\%(fails\|vacuous\)\ze:\|← fails here$/

highlight default link dstructReportLine Comment
highlight default link dstructReportPrime DiagnosticWarn
highlight default link dstructReportModule Keyword
highlight default link dstructReportHolds DiagnosticOk
highlight default link dstructReportFails DiagnosticError

let b:current_syntax = 'dstruct-report'
