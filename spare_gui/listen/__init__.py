"""The Listen tab, the transport and the blind trial."""
