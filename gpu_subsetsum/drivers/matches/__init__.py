"""List and count the selections whose total lies in a window.

`search` counts them, `listing` lists them by size, and `survey` says what those two have proved.
"""
