<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:alice@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:00</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/keyprov</ClientReqUrl>
<KmsMessage>
<KmsKeyProv Version="1.0.0">
<KmsKeySet Version="1.1.0">
<KmsUri>kms.example.org</KmsUri>
<UserUri>sip:alice@example.org</UserUri>
<UserID>J85VbRvOEor1FsqcMU9eBav3TbSQKa464lZwmaBHTcU=</UserID>
<ValidFrom>2025-05-05T00:00:00</ValidFrom>
<ValidTo>2025-06-03T23:59:59</ValidTo>
<KeyPeriodNo>1526</KeyPeriodNo>
<Revoked>false</Revoked>
<UserDecryptKey xsi:type="KeyContentType">0403845363a39fd251fcfd33dd300ccb11d004ae1501eb578a0af9042c1806db1395f17e12dd20c44544f4cd4b9467dcd3a166dcc035b48d963cdf7be2b19909963fbe2987b39f12d9e2b3b4be9ff20d8976ff81e8737ed34b25fce1a5352ac9ee6600d062c04600e80568f94cd202913a213082e7365e02eef0104236fced2268661b9f611e20d31d3ad432fe06aa9125dd7728c5cb2d03aa48d34b075195497b27604cee85a3e119a9a3e5e97942f88032c078fcf355655e0d8591348287b50fd3d3d168c330ad62ae49d782bff459295359ab63c2a57cdad7e02850906f286b05bde19b3569694c49aaaf1b58bb223f03f873fbf40767b2f508cc8620278467</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">e1010f359046e651a483119ec19db38bc7b24463e922602f3b6c0505411abd5f</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">04c86a63834b65106e0813f0c4eab4fb1c9d40cc1340f031095706af70dcf12eddec62dc16555e619508d29d3ab733ed8abe1c982b204e3a2ac93a579cb09a7eae</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
