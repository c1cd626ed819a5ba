; Why a tree cannot be used. The capture that starts first is reported, and `message` says what is wrong.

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
