"""The fiddler crab of Gkanias (2016): its graphs, and the code that trains its network."""
