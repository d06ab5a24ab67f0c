"""Archives. Data goes down to be compressed, and up, past ``planning``, to be restored.

streams/    cuts the input into spans, and runs the threads
planning/   finds a span's records and fields, and chooses a chain of stages for each field
stages/     turns a field into payloads, by that chain
format/     writes the plan and the payloads as bytes
"""
