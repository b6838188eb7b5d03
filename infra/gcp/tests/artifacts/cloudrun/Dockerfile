# A plan only hashes this file.
