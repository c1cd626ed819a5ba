- id: heaplive
  name: heaplive
  description: Find leaks, uses after free and double frees in C
  entry: heaplive check --format concise
  language: rust
  types: [c]
  # The whole project is analysed once, whichever files are named.
  require_serial: true
