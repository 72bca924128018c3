"""The compiled part of the search. Its vehicles are whatever the flows need, so every move is one of freight."""
