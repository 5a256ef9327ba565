"""The bar in which the file, region, disease and population of all data tabs are chosen.

A tab whose state is a `DataState` is a data tab, and the shell puts the bar above it.

    source.py     what the page remembers about a file
    state.py      how the data tabs share that
    reading.py    from a source to its series
    editions.py   which choices carry over to the next file
    regions.py    all regions of the file, which stay on the server
    populations.py    a table of their populations
    saved.py      the case file and its regions in a scenario file
    layout.py, fields.py, callbacks.py    the bar itself
"""
