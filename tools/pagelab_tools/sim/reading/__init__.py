"""Works out how a trace is written, so that tools/sim/trace_*.c can be told.

A guess needs evidence. Where two readings are fair, the text is refused, with the options that
choose between them. Whatever is left out or joined gets a note. Each module uses only those below:

    detect, advice              the steps of a guess; what a refusal says
    headers, columns, records   rows whose columns a header names, the user names, or nobody does
    lists, notation             a string on several lines; how pages are spelled
    prose, tokens               a string in a sentence
    formats, tables             what can be said of a trace; titles and cells, also for --start
    words, text                 what a word could be; from bytes to lines
"""
