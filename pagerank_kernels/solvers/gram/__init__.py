"""The sparse update itself: add t times a column of MᵀM to the keys of a tree.

Column i of MᵀM is the sum of the rows of M that column i of M meets, about d² numbers.

update     chooses between the ways below
scatter    walks the rows and adds entry by entry; it works for any matrix
cache      sums overlapping rows once, and from then on adds the column 16 keys at a time
band       sums the rows in O(d) when each of them is an interval
lookahead  asks for memory before it is needed
"""
