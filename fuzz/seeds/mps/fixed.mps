* Names with spaces, and blank ones.
ROWS
 N  COST
 G  ROW 1
COLUMNS
    COL 1     COST               2.5
              ROW 1               4.   $ remark
RHS
              ROW 1                8
BOUNDS
 UP           COL 1                3
ENDATA
