"""Cooperative network coding over LTE eMBMS and WiFi ad hoc, in ns-3."""
