"""An application that stands for what later versions add: tables of every kind, triggers and tasks."""
