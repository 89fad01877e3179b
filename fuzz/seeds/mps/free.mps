NAME demo
OBJSENSE MAX
OBJNAME gain
ROWS
 N gain
 N spare
 E up
 L most
 G least
COLUMNS
 m 'MARKER' 'INTORG'
 a gain 1.5D1 up 1
 b least -0.1 $ remark
 m 'MARKER' 'INTEND'
 c most 1e-7 spare 9
RHS
 RHS gain 7 up 1
 most 9e19
RANGES
 r up -2 most 0.3
BOUNDS
 LO s b 2
 MI s c
 UP s c 1e20
 BV s a
ENDATA
