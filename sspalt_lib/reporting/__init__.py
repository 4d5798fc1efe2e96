"""A request, its analysis, one document, and that document as text, HTML or JSON."""
