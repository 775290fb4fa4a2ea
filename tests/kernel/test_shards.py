from gaugeline.kernel.keys import shard_of


def test_a_shard_is_the_crc_32_of_the_name_since_stored_keys_hold_it():
    check_value = 0xCBF43926  # Of "123456789", as every catalogue of CRCs gives it.
    assert [shard_of("123456789", shards) for shards in (4, 16, 2**32)] == [2, 6, check_value]
