"""How a method declares its inputs, records its steps and knows where its numbers came from."""
