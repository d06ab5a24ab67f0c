"""What a dataset holds for the filter."""


def stored_chunks(dataset):
    """Returns them, once it has seen that the filter was not skipped."""
    found = [dataset.id.get_chunk_info(n) for n in range(dataset.id.get_num_chunks())]
    assert found
    assert not any(info.filter_mask for info in found)
    return [dataset.id.read_direct_chunk(info.chunk_offset)[1] for info in found]


def values_of(dataset):
    return dataset.id.get_create_plist().get_filter_by_id(389)[1]
