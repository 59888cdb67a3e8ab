"""The pages: a module or package per page or group of pages."""
