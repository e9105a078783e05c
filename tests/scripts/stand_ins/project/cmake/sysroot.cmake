# The stand-in projects compile nothing.
