; What tree-sitter-c accepts and heaplive does not, in the form of errors.scm. The grammar is lenient so
; that it can read code with macros in it; after preprocessing, all but the first of these are mistakes.

((function_definition declarator: (_) @fault)
  (#set! message "nested functions are not supported"))

((argument_list (compound_statement) @fault)
  (#set! message "a block cannot be an argument"))

((declaration type: (type_identifier) @fault)
  (#set! message "a value stands where a type should"))
