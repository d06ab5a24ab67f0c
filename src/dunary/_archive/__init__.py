"""Archives. Data goes down to be compressed. It comes up through ``stages`` alone to be restored.

inspection/ what ``inspect`` shows
streams/    one writer and one reader, which run the threads
planning/   a span in, blocks out; it keeps recipes, and applies them
search/     a column in, a recipe out: the efforts, the proposals and the one chooser
layouts/    bytes in, likely layouts out: containers, boundaries, records, rows and text
stages/     a module for each stage, forward and back
format/     a plan and its payloads as bytes, and back
"""
