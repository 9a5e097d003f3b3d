"""The paper's fit and band (section 3), and their relatives."""
