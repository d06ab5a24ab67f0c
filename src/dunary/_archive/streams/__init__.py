"""One writer and one reader. Bytes, files and Zarr chunks are thin callers of them."""
