; Words the first error in a tree. The first pattern that matches it gives the `message`.

((ERROR) @fault
  (#set! message "syntax error"))

((MISSING ";") @fault
  (#set! message "a `;` is missing"))

((MISSING ")") @fault
  (#set! message "a `)` is missing"))

((MISSING "]") @fault
  (#set! message "a `]` is missing"))

((MISSING "}") @fault
  (#set! message "a `}` is missing"))

((MISSING) @fault
  (#set! message "something is missing"))
