<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:bob@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:02</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/keyprov</ClientReqUrl>
<KmsMessage>
<KmsKeyProv Version="1.0.0">
<KmsKeySet Version="1.1.0">
<KmsUri>kms.example.org</KmsUri>
<UserUri>sip:bob@example.org</UserUri>
<UserID>HjhDoUA+nQiU8/iqXHvz7MUfYx74TDtZqzPR4ck7tCo=</UserID>
<ValidFrom>2025-05-05T00:00:00</ValidFrom>
<ValidTo>2025-06-03T23:59:59</ValidTo>
<KeyPeriodNo>1526</KeyPeriodNo>
<Revoked>false</Revoked>
<UserDecryptKey xsi:type="KeyContentType">04441d43953509a21a8e869fd88b819ddbcfdffa608d606e523f7d6721acbbc7f3fd09cf1cabd12b3c07a8c24dbbc568e215c34c34d750303bd2409cb962ced0a218a67c5527f1821c0f45bb2435629fa1edcc1bdfad79a16e76969588832ff638bc9ac40b79331cbc42002e1ecd102f2451b479409d49c7da6aa666b441047c2e748d78bb5c77ea15616c94ca44fc4ccd2dd3cc2e7de61abb16ef4e883fc0dce19152c7f350740b6443c01fba27608341c044575d3030de03428d652ef438d8310666584567002aab4befe6d2636047e8561d5fb3a97d2c1845a94fd65aa2c1348467b7b3b565ceeed03842384fcc348ee335f7eebb2c49cc7a522e2ab3b38324</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">5e27485c05c57643b77508cf36dd29112e93e210b41ccd8d5af0bd99ee5b8b93</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">04f05de0db17f7b554cf174f91f559950998f5530cb40acd59c8e728b939adb5f8d09974e43a0d0d0641b63158cd4ead47361f8599e84a21dd188af45a2ae7bdf3</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
