"""The paper's Cert and Unc (section 2.1)."""
