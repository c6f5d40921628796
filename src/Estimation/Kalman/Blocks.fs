/// Block operations that return new blocks, for work that is done a few hundred times and not at every draw.
module internal EstimationPipeline.Estimation.Blocks

open EstimationPipeline.Numerics

let product (left: Block) (right: Block) : Block =
    let target = Block(left.Rows, right.Columns)
    Product.multiply left right target
    target

let inline init (rows: int) (columns: int) (entry: int -> int -> float) : Block =
    let block = Block(rows, columns)

    for row in 0 .. rows - 1 do
        for column in 0 .. columns - 1 do
            block[row, column] <- entry row column

    block

let copy (source: Block) : Block =
    init source.Rows source.Columns (fun row column -> source[row, column])

let transposed (source: Block) : Block =
    init source.Columns source.Rows (fun row column -> source[column, row])
