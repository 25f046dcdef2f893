"""The sources that several estimators share."""

BAILON = (
    "Bailón, Sörnmo and Laguna, “ECG-derived respiratory frequency estimation”, in Advanced Methods and "
    "Tools for ECG Data Analysis, Artech House, 2006"
)
BOWERS = (
    "Bowers, Murray and Langley, “Respiratory rate derived from principal component analysis of single "
    "lead electrocardiogram”, Computers in Cardiology, 2008"
)
NORIEGA = (
    "Noriega, Marañón, Romero, Orini and Almeida, “Respiratory rate estimation from multilead directions, "
    "based on ECG delineation”"
)
