"""The paper's eight methods and fusion, each assembled from the parts in `framework`.

A problem gives the constraint (`declipping.py`, `denoising.py`), and the kind of sparsity gives the
shrinkage and its schedule (`plain.py`, `social.py`). `framewise.py` joins the two.
`block_thresholding.py` is the baseline that the paper measures its denoisers against.
"""
