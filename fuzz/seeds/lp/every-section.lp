\ A comment
Maximize
 gain: 2x + 3 * y[1] - x + 4e2
Subject To
 end: x - 1 >= 2
 -2 <= x - y[1] + 1 <= 9e19
 r: x + 0.1 z >= 1
 r#upper: x + 0.1 z <= 3
 3 >= 2e
Bounds
 -inf <= x <= 9
 y[1] free
 2 >= e
Binaries
 e
Generals
 z
End
