# The hooks run the `dstruct` that is on PATH.
- id: dstruct-check
  name: dstruct check
  description: Reports errors in .dstruct files.
  entry: dstruct check
  language: system
  files: \.dstruct$
  # dstruct uses all cores itself, and then reads a shared import once.
  require_serial: true
- id: dstruct-check-xml
  name: dstruct check (XML)
  description: Reports errors in BehaviorTree.CPP's XML, and skips other XML.
  entry: dstruct check --xml
  language: system
  files: (?i)\.xml$
  require_serial: true
- id: dstruct-fmt
  name: dstruct fmt
  description: Formats .dstruct files.
  entry: dstruct fmt
  language: system
  files: \.dstruct$
  require_serial: true
