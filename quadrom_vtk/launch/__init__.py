"""Starting ParaView with the plugin, exporting the plugin, and reading files for it."""
