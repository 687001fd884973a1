"""What the methods are made of: their registry, inputs, domains and refittable forms."""
