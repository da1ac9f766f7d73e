"""From a ratings history to the audiences of future airings, and how sure they are. Imports no Django."""
