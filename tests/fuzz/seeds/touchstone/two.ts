[Version] 2.0
# Hz Z DB R 50
[Two-Port Data Order] 12_21
[Network Data]
100 7 7 7 7 0 10 7 7
[End]
